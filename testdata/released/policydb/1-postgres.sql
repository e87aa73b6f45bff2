CREATE TABLE public.verdict_changes (
    revision bigint NOT NULL,
    set_name text NOT NULL,
    parent bigint NOT NULL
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
INSERT INTO public.verdict_changes VALUES (1, 'acme', 3747741455887406607);
INSERT INTO public.verdict_changes VALUES (2, 'ACME', 3679228551090916041);
INSERT INTO public.verdict_changes VALUES (2, 'gone', 3679228551090916041);
INSERT INTO public.verdict_changes VALUES (3, 'gone', 6713205853517206844);
INSERT INTO public.verdict_policies VALUES ('acme', 'draft', '[]', '\x7b2256657273696f6e223a2022323031322d31302d3137222c202253746174656d656e74223a207b22456666656374223a2022416c6c6f77222c2022416374696f6e223a2022646f63733a52656164222c20225265736f75726365223a20222a227d7d');
INSERT INTO public.verdict_policies VALUES ('acme', 'shared/guardrail.json', '"*"', '\x7b2256657273696f6e223a2022323031322d31302d3137222c202253746174656d656e74223a207b22456666656374223a202244656e79222c2022416374696f6e223a2022646f63733a52656164222c20225265736f75726365223a2022736563726574227d7d');
INSERT INTO public.verdict_policies VALUES ('acme', '员工', '["group/staff","user/张三"]', '\x7b2256657273696f6e223a2022323031322d31302d3137222c202253746174656d656e74223a207b22456666656374223a2022416c6c6f77222c2022416374696f6e223a2022646f63733a52656164222c20225265736f75726365223a20222a227d7d');
INSERT INTO public.verdict_policies VALUES ('ACME', 'p', '"*"', '\x7b2256657273696f6e223a2022323031322d31302d3137222c202253746174656d656e74223a207b22456666656374223a2022416c6c6f77222c2022416374696f6e223a2022646f63733a52656164222c20225265736f75726365223a2022706c616e227d7d');
INSERT INTO public.verdict_sets VALUES ('acme', 1, '{"draft":"9efc0c9f630e11b71127770d67e564e1","shared/guardrail.json":"8708e1a57887314ef574b6da117c277b","员工":"c3f04c5f75ae5e1378390cededc1e66d"}');
INSERT INTO public.verdict_sets VALUES ('ACME', 2, '{"p":"b6fe9553b178e9cca8f8333bc95d9453"}');
INSERT INTO public.verdict_state VALUES (1, 1, 3, 4527028234484727157);
ALTER TABLE ONLY public.verdict_changes
    ADD CONSTRAINT verdict_changes_pkey PRIMARY KEY (revision, set_name);
ALTER TABLE ONLY public.verdict_policies
    ADD CONSTRAINT verdict_policies_pkey PRIMARY KEY (set_name, name);
ALTER TABLE ONLY public.verdict_sets
    ADD CONSTRAINT verdict_sets_pkey PRIMARY KEY (set_name);
ALTER TABLE ONLY public.verdict_state
    ADD CONSTRAINT verdict_state_pkey PRIMARY KEY (id);
