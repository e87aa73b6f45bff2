#!/usr/bin/env bash
# Saves a Tencent Cloud account for 'verdict audit'. It only reads, and needs tccli and jq.
# Usage: export-tencent.sh NEW-FOLDER [FLAG...]     The flags, such as --profile, go to each call.
set -euo pipefail
dir=${1:?usage: export-tencent.sh NEW-FOLDER [FLAG...]}
flags=("${@:2}")
failed=0
mkdir -- "$dir" # pages that are left from an earlier run would pass for this one's

# save FILE ARG... keeps nothing of a call that fails, so that verdict sees the gap.
save() {
  tccli cam "${@:2}" ${flags[@]+"${flags[@]}"} >"$dir/$1.json" </dev/null && return
  echo "failed: tccli cam ${*:2}" >&2
  rm -f -- "$dir/$1.json"
  failed=1
  return 1
}

# pages FILE LIST CALL ARG... reads until the member LIST has had TotalNum items.
pages() {
  local file=$1 page=1 seen=0 count paging
  while true; do
    paging=(--Page "$page" --Rp 200)
    [[ $3 != ListCollaborators ]] || paging=(--Offset "$seen" --Limit 20)
    save "$file" "${@:3}" "${paging[@]}" || break
    count=$(jq ".$2 | length" "$dir/$file.json")
    seen=$((seen + count)) page=$((page + 1))
    ((count > 0 && seen < $(jq '.TotalNum // 0' "$dir/$file.json"))) || break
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

save GetUserAppId GetUserAppId
save ListUsers ListUsers || true
pages ListCollaborators Data ListCollaborators
pages ListGroups GroupInfo ListGroups
pages DescribeRoleList List DescribeRoleList
pages ListPolicies List ListPolicies --Scope Local

while read -r id; do
  pages "ListAttachedUserPolicies.$id" List ListAttachedUserPolicies --TargetUin "$id"
  save "GetUserPermissionBoundary.$id" GetUserPermissionBoundary --TargetUin "$id" || true
done < <(values '.Data[]?.Uin' ListUsers ListCollaborators)

while read -r id; do
  pages "ListUsersForGroup.$id" UserInfo ListUsersForGroup --GroupId "$id"
  pages "ListAttachedGroupPolicies.$id" List ListAttachedGroupPolicies --TargetGroupId "$id"
done < <(values '.GroupInfo[]?.GroupId' ListGroups)

while read -r id; do
  pages "ListAttachedRolePolicies.$id" List ListAttachedRolePolicies --RoleId "$id"
  save "GetRolePermissionBoundary.$id" GetRolePermissionBoundary --RoleId "$id" || true
done < <(values '.List[]?.RoleId' DescribeRoleList)

while read -r id; do
  save "GetPolicy.$id" GetPolicy --PolicyId "$id" || true
done < <(values '.List[]?.PolicyId' ListPolicies 'ListAttached*')

exit $failed
