# Tests and packs main, and on request publishes each version that npm lacks. See docs/releasing.md.
name: Release

on:
  workflow_dispatch:
    inputs:
      publish:
        description: Publish, rather than rehearse
        type: boolean
        default: false

concurrency: release

permissions:
  contents: read

jobs:
  release:
    if: github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    # The rig unpacks Debian's packages, and needs realtime priority and mount namespaces.
    container:
      image: node:20-bookworm
      options: --privileged
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory '*' && npm install --global npm@11
      - run: .ci/run
      - run: npm run test:release
      - uses: actions/upload-artifact@v4
        with:
          name: tarballs
          path: release/
      - run: |
          echo "$NPMRC" > ~/.npmrc
          node scripts/release/publish.js ${{ !inputs.publish && '--dry-run' || '' }}
        env:
          NPMRC: ${{ secrets.NPMRC }}
