# conda env create -f environment.yml, from the root of a checkout
name: spacejam
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
