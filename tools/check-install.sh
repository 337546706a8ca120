#!/usr/bin/env bash
# Installs the package from a tarball and from a git URL, each in an empty folder, and uses it there as a user would.
set -euo pipefail
repository="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

tarball="$scratch/$(cd "$repository" && npm pack --silent --pack-destination "$scratch")"
if tar -tzf "$tarball" | grep -E '\.test\.|/testing/|/tools/'; then
  echo 'The package holds the development files above.' >&2
  exit 1
fi

for source in "$tarball" "git+file://$repository"; do
  echo "Installing $source"
  cd "$(mktemp -d "$scratch/user.XXXXXX")"
  npm init --yes >/dev/null
  npm install --silent "$source"
  npx --no dali-rig run --tag smoke 2>progress.log | tail -n 4
  test -s rig-out/junit.xml

  cp "$repository/examples/night-light.ts" suite.ts
  npx --no dali-rig test suite.ts 2>progress.log | tail -n 3
  npx --no -- mocha --require dali-rig/mocha suite.ts 2>progress.log | tail -n 3
  # The types must be there, and must catch a mistake.
  printf "// @ts-expect-error\nvoid (() => gear.query('maxLevle'));\n" >>suite.ts
  node "$repository/node_modules/typescript/bin/tsc" --noEmit --strict --module nodenext suite.ts
done
echo 'Both installs work.'
