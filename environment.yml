# The same packages as pyproject.toml, for conda. A test keeps the two in step; no conda solver
# has been run on this file.
name: queueproof
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - sympy>=1.14
  - mpmath>=1.3
  - python-flint>=0.9
  - gmpy2>=2.2
  - lark>=1.2
  - numpy>=2.0
  - scipy>=1.13
  - numba>=0.61
  - matplotlib>=3.9
  - pebble>=5.1
  - typer>=0.16
  - rich>=13.9
  - jupyterlab>=4.2
  - ipywidgets>=8.1
  - pytest>=8
  - pip
  - pip:
      - z3-solver>=4.13
      - -e .[test]
