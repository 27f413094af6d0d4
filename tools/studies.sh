#!/usr/bin/env bash
# Runs the tests that are too long for every change, and only those. Arguments go to dotnet test.
set -euo pipefail
cd "$(dirname "$0")/.."
# Days of a service take longer than the tests that always run may wait.
export TEST_PATIENCE_MINUTES=30
dotnet test "$@" -- xUnit.Explicit=only
