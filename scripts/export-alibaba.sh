#!/usr/bin/env bash
# Saves an Alibaba Cloud account for 'verdict audit'. It only reads, and needs aliyun and jq.
# Usage: export-alibaba.sh NEW-FOLDER [FLAG...]     The flags, such as --profile, go to each call.
set -euo pipefail
dir=${1:?usage: export-alibaba.sh NEW-FOLDER [FLAG...]}
flags=("${@:2}")
failed=0
mkdir -- "$dir" # pages that are left from an earlier run would pass for this one's

# save FILE ARG... keeps nothing of a call that fails, so that verdict sees the gap.
save() {
  aliyun "${@:2}" ${flags[@]+"${flags[@]}"} >"$dir/$1.json" </dev/null && return
  echo "failed: aliyun ${*:2}" >&2
  rm -f -- "$dir/$1.json"
  failed=1
  return 1
}

# pages FILE ARG... follows the markers.
pages() {
  local file=$1 page=1 marker=
  while save "$file" "${@:2}" --MaxItems 100 ${marker:+--Marker "$marker"}; do
    marker=$(jq -r 'select(.IsTruncated) | .Marker // empty' "$dir/$file.json")
    [[ $marker ]] || break
    page=$((page + 1))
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

save GetCallerIdentity sts GetCallerIdentity
pages ListUsers ram ListUsers
pages ListGroups ram ListGroups
pages ListRoles ram ListRoles
pages ListPolicies ram ListPolicies --PolicyType Custom

file=ListPolicyAttachments page=1 seen=0
while save $file resourcemanager ListPolicyAttachments --PageNumber $page --PageSize 100; do
  count=$(jq '.PolicyAttachments.PolicyAttachment | length' "$dir/$file.json")
  seen=$((seen + count)) page=$((page + 1))
  ((count > 0 && seen < $(jq .TotalCount "$dir/$file.json"))) || break
  file=ListPolicyAttachments.page$page
done

while read -r name; do
  save "ListPoliciesForUser.$name" ram ListPoliciesForUser --UserName "$name" || true
done < <(values '.Users.User[]?.UserName' ListUsers)

while read -r name; do
  pages "ListUsersForGroup.$name" ram ListUsersForGroup --GroupName "$name"
  save "ListPoliciesForGroup.$name" ram ListPoliciesForGroup --GroupName "$name" || true
done < <(values '.Groups.Group[]?.GroupName' ListGroups)

while read -r name; do
  save "GetRole.$name" ram GetRole --RoleName "$name" || true
  save "ListPoliciesForRole.$name" ram ListPoliciesForRole --RoleName "$name" || true
done < <(values '.Roles.Role[]?.RoleName' ListRoles)

while read -r type name; do
  file=GetPolicy.$name
  [[ ! -e $dir/$file.json ]] || file=$file.$type # a custom and a system policy have this name
  save "$file" ram GetPolicy --PolicyType "$type" --PolicyName "$name" || true
done < <(values '(.Policies.Policy // .PolicyAttachments.PolicyAttachment)[]? | "\(.PolicyType) \(.PolicyName)"' \
  ListPolicies 'ListPoliciesFor*' ListPolicyAttachments)

exit $failed
