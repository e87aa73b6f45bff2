CREATE TABLE public.verdict_account_parts (
    set_name text NOT NULL,
    name text NOT NULL,
    attached_to text NOT NULL,
    document bytea NOT NULL
);
CREATE TABLE public.verdict_account_shares (
    set_name text NOT NULL,
    name text NOT NULL,
    policy text NOT NULL
);
CREATE TABLE public.verdict_accounts (
    set_name text NOT NULL,
    revision bigint NOT NULL,
    manifest text NOT NULL
);
CREATE TABLE public.verdict_changes (
    revision bigint NOT NULL,
    set_name text NOT NULL,
    parent bigint NOT NULL
);
CREATE TABLE public.verdict_history (
    set_name text NOT NULL,
    revision bigint NOT NULL,
    written bigint NOT NULL,
    author text,
    previous bigint NOT NULL,
    sum_before text NOT NULL,
    sum_after text NOT NULL,
    changed text NOT NULL
);
CREATE TABLE public.verdict_history_rows (
    set_name text NOT NULL,
    revision bigint NOT NULL,
    name text NOT NULL,
    attached_to text NOT NULL,
    document bytea NOT NULL
);
CREATE TABLE public.verdict_policies (
    set_name text NOT NULL,
    name text NOT NULL,
    attached_to text NOT NULL,
    document bytea NOT NULL
);
CREATE TABLE public.verdict_sets (
    set_name text NOT NULL,
    revision bigint NOT NULL,
    manifest text NOT NULL
);
CREATE TABLE public.verdict_state (
    id integer NOT NULL,
    format integer NOT NULL,
    revision bigint NOT NULL,
    stamp bigint NOT NULL
);
INSERT INTO public.verdict_account_parts VALUES ('	*', 'policy/all', '["aws"]', '\x7b2256657273696f6e223a2022323031322d31302d3137222c202253746174656d656e74223a207b22456666656374223a2022416c6c6f77222c2022416374696f6e223a2022646f63733a52656164222c20225265736f75726365223a20222a227d7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'account', '[]', '\x7b226469616c656374223a22617773222c226964223a2261636d65222c22636f6e74726f6c223a5b5b227368617265642f616c6c225d5d7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'group/staff', '[]', '\x7b22706f6c6963696573223a5b22706c616e225d7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'policy/plan', '["aws"]', '\x7b2256657273696f6e223a22323031322d31302d3137222c2253746174656d656e74223a5b7b22456666656374223a22416c6c6f77222c22416374696f6e223a22646f63733a52656164222c225265736f75726365223a22706c616e227d5d7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'role/ops', '[]', '\x7b7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'role/ops/trust', '["aws"]', '\x7b2256657273696f6e223a22323031322d31302d3137222c2253746174656d656e74223a5b7b22456666656374223a22416c6c6f77222c225072696e636970616c223a7b22415753223a2261636d652f67726f75702f7374616666227d2c22416374696f6e223a227374733a417373756d65526f6c65227d5d7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'user/张三', '[]', '\x7b226964223a2237222c22626f756e64617279223a22706c616e222c2274616773223a7b227465616d223a22726564227d7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'user/张三/inline/own', '["aws"]', '\x7b2256657273696f6e223a22323031322d31302d3137222c2253746174656d656e74223a5b7b22456666656374223a22416c6c6f77222c22416374696f6e223a22646f63733a52656164222c225265736f75726365223a222a227d5d7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'user/al', '[]', '\x7b7d');
INSERT INTO public.verdict_account_parts VALUES ('	acme', 'user/bo', '[]', '\x7b2267726f757073223a5b227374616666225d7d');
INSERT INTO public.verdict_account_shares VALUES ('	acme', 'account', 'shared/all');
INSERT INTO public.verdict_accounts VALUES ('	*', 1, '{"policy/all":"607d8628704e0931b8825e2bf75b9dd5"}');
INSERT INTO public.verdict_accounts VALUES ('	acme', 2, '{"account":"13326ee45b8566da78ad5297834ec518","group/staff":"48cc7d36d3345b4f678acc317736efbf","policy/plan":"70e26845c51e0e21245bbaa1fae4104f","role/ops":"c550015b6140fef958248f712a449cf3","role/ops/trust":"147957dfaa96fcd24c31d6419bc34c42","user/al":"bede23a36b8f595170477cce06d984e7","user/bo":"8d7cf28356cdfcaf4b8701b919d4e051","user/张三":"115ac1102458b9ddab8f92953ec41f8c","user/张三/inline/own":"d60482163a87a6b866d5f71119fbf4e7"}');
INSERT INTO public.verdict_changes VALUES (1, '	*', 8085311574743005629);
INSERT INTO public.verdict_changes VALUES (1, '	acme', 8085311574743005629);
INSERT INTO public.verdict_changes VALUES (1, 'acme', 8085311574743005629);
INSERT INTO public.verdict_changes VALUES (2, '	acme', 1668993514588976531);
INSERT INTO public.verdict_changes VALUES (2, 'acme', 1668993514588976531);
INSERT INTO public.verdict_history VALUES ('	*', 1, 1798157611549184, 'ann', 0, '0000000000000000000000000000000000000000000000000000000000000000', '3630376438363238373034653039333162383832356532626637356239646435', '["policy/all"]');
INSERT INTO public.verdict_history VALUES ('	acme', 1, 1798157611549184, 'ann', 0, '0000000000000000000000000000000000000000000000000000000000000000', '653e31393b3a606065353f3b68613261376e333435643131346c63373f3f3c63', '["account","group/staff","policy/plan","role/ops","role/ops/trust","user/al","user/bo","user/张三","user/张三/inline/own"]');
INSERT INTO public.verdict_history VALUES ('acme', 1, 1798157611549184, 'ann', 0, '0000000000000000000000000000000000000000000000000000000000000000', '6435343063383932323330376466373431613565326532343631396566316338', '["p"]');
INSERT INTO public.verdict_history VALUES ('	acme', 2, 1798157611613489, 'bo', 1, '653e31393b3a606065353f3b68613261376e333435643131346c63373f3f3c63', '6f3c61393d3d6a356735616f6362323666663d313037616f6135303b3035386b', '["user/al","user/bo"]');
INSERT INTO public.verdict_history VALUES ('acme', 2, 1798157611613489, 'bo', 1, '6435343063383932323330376466373431613565326532343631396566316338', '3763666139356164323838666230656336306531353837343961333935663934', '["p"]');
INSERT INTO public.verdict_history_rows VALUES ('	acme', 2, 'user/al', '[]', '\x7b2267726f757073223a5b227374616666225d7d');
INSERT INTO public.verdict_history_rows VALUES ('	acme', 2, 'user/bo', '[]', '\x7b7d');
INSERT INTO public.verdict_history_rows VALUES ('acme', 2, 'p', '"*"', '\x7b2256657273696f6e223a2022323031322d31302d3137222c202253746174656d656e74223a207b22456666656374223a2022416c6c6f77222c2022416374696f6e223a2022646f63733a52656164222c20225265736f75726365223a20226f6c64227d7d');
INSERT INTO public.verdict_policies VALUES ('acme', 'p', '"*"', '\x7b2256657273696f6e223a2022323031322d31302d3137222c202253746174656d656e74223a207b22456666656374223a2022416c6c6f77222c2022416374696f6e223a2022646f63733a52656164222c20225265736f75726365223a20226e6577227d7d');
INSERT INTO public.verdict_sets VALUES ('acme', 2, '{"p":"7cfa95ad288fb0ec60e158749a395f94"}');
INSERT INTO public.verdict_state VALUES (1, 1, 2, 7180333027853766577);
ALTER TABLE ONLY public.verdict_account_parts
    ADD CONSTRAINT verdict_account_parts_pkey PRIMARY KEY (set_name, name);
ALTER TABLE ONLY public.verdict_account_shares
    ADD CONSTRAINT verdict_account_shares_pkey PRIMARY KEY (set_name, name, policy);
ALTER TABLE ONLY public.verdict_account_shares
    ADD CONSTRAINT verdict_account_shares_policy_set_name_name_key UNIQUE (policy, set_name, name);
ALTER TABLE ONLY public.verdict_accounts
    ADD CONSTRAINT verdict_accounts_pkey PRIMARY KEY (set_name);
ALTER TABLE ONLY public.verdict_changes
    ADD CONSTRAINT verdict_changes_pkey PRIMARY KEY (revision, set_name);
ALTER TABLE ONLY public.verdict_history
    ADD CONSTRAINT verdict_history_pkey PRIMARY KEY (set_name, revision);
ALTER TABLE ONLY public.verdict_history_rows
    ADD CONSTRAINT verdict_history_rows_pkey PRIMARY KEY (set_name, revision, name);
ALTER TABLE ONLY public.verdict_policies
    ADD CONSTRAINT verdict_policies_pkey PRIMARY KEY (set_name, name);
ALTER TABLE ONLY public.verdict_sets
    ADD CONSTRAINT verdict_sets_pkey PRIMARY KEY (set_name);
ALTER TABLE ONLY public.verdict_state
    ADD CONSTRAINT verdict_state_pkey PRIMARY KEY (id);
