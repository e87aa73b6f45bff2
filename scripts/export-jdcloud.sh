#!/usr/bin/env bash
# Saves a JD Cloud account for 'verdict audit'. It only reads, and needs jdc and jq.
# Usage: export-jdcloud.sh NEW-FOLDER
set -euo pipefail
dir=${1:?usage: export-jdcloud.sh NEW-FOLDER}
failed=0
mkdir -- "$dir" # pages that are left from an earlier run would pass for this one's

# save FILE ARG... keeps nothing of a call that fails, so that verdict sees the gap.
save() {
  jdc iam "${@:2}" >"$dir/$1.json" </dev/null && jq -e '.error == null' "$dir/$1.json" >/dev/null && return
  echo "failed: jdc iam ${*:2}" >&2
  rm -f -- "$dir/$1.json"
  failed=1
  return 1
}

# pages FILE LIST ARG... reads until the member LIST has had as many items as the total.
pages() {
  local file=$1 page=1 seen=0 count
  while save "$file" "${@:3}" --page-number "$page" --page-size 100; do
    count=$(jq ".result.$2 | length" "$dir/$file.json")
    seen=$((seen + count)) page=$((page + 1))
    ((count > 0 && seen < $(jq '.result.total // 0' "$dir/$file.json"))) || break
    file=$1.page$page
  done
}

# values FILTER CALL... prints what a filter finds in the files of some calls, each once.
values() {
  local call
  for call in "${@:2}"; do
    find "$dir/" -name "$call.*json" -exec jq -r "$1" {} +
  done | tr -d '\r' | sort -u
}

pages describe-sub-users subUsers describe-sub-users
pages describe-groups groups describe-groups
pages describe-roles roles describe-roles

while read -r name; do
  save "describe-attached-sub-user-policies.$name" describe-attached-sub-user-policies --sub-user "$name" || true
done < <(values '.result.subUsers[]?.name' describe-sub-users)

while read -r name; do
  pages "describe-group-sub-users.$name" subUsers describe-group-sub-users --group-name "$name"
  save "describe-attached-group-policies.$name" describe-attached-group-policies --group-name "$name" || true
done < <(values '.result.groups[]?.name' describe-groups)

while read -r name; do
  pages "describe-role-policies.$name" policies describe-role-policies --role-name "$name"
done < <(values '.result.roles[]?.roleName' describe-roles)

while read -r name; do
  save "describe-policy.$name" describe-policy --policy-name "$name" || true
done < <(values '.result.policies[]? | .name // .policyName' 'describe-attached-*' describe-role-policies)

exit $failed
