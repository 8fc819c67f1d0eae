name: proofs
on: [push, pull_request]
permissions:
  contents: read
jobs:
  prove-again:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: docker build -t certify-coq --target coq .
      - run: docker run --rm --network=none -v "$PWD:/work:ro" certify-coq check --fresh --coq proofs
      - name: Prove one bundle through the container runner
        run: scripts/certify check --runner container proofs/orient2d
        env:
          CERTIFY_IMAGE: certify-coq
