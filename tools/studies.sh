#!/usr/bin/env bash
# Runs the tests that are too long for every change, and only those. Arguments go to dotnet test.
set -euo pipefail
cd "$(dirname "$0")/.."
dotnet test "$@" -- xUnit.Explicit=only
