name: Book

on:
  push:
    branches-ignore: [notebooks]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      # From the fits, unless the repository's variable PUBLISH_RECORDS is "true".
      - name: Build the book
        run: python book/build.py --pdf ${{ vars.PUBLISH_RECORDS == 'true' && '--download' || '' }}
      - name: Test
        run: python tests/run.py all
        env:
          BOOK_ON_FIT: ${{ vars.PUBLISH_RECORDS != 'true' && '_build/html' || '' }}
          BOOK_ON_RECORDS: ${{ vars.PUBLISH_RECORDS == 'true' && '_build/html' || '' }}
          CI: "false" # the real data are not in the repository, so their tests skip here
      - run: cp _build/smart-charging.pdf _build/html/
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: notebooks
          path: _build/html/notebooks

  # The site may hold figures from the records, so it is deployed without a commit.
  pages:
    if: github.event_name != 'pull_request' && github.ref_name == github.event.repository.default_branch
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    environment: github-pages
    permissions:
      pages: write
      id-token: write
    steps:
      - uses: actions/deploy-pages@v5

  # Colab can open notebooks only from a branch. They have no outputs, and so no data.
  colab:
    if: github.event_name != 'pull_request' && github.ref_name == github.event.repository.default_branch
    needs: build
    runs-on: ubuntu-latest
    concurrency: colab
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          name: notebooks
          path: branch/notebooks
      - name: Push the notebooks to their own branch
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "github-actions[bot]@users.noreply.github.com"
          pipx run ghp-import==2.1.0 --branch notebooks --no-history --push --force branch
