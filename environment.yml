# conda env create -f environment.yml && conda activate hcrkit
# This route brings Quarto. A test keeps the list in step with pyproject.toml.
name: hcrkit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - quarto=1.7
  - make
  - pip
  - charset-normalizer>=3.4
  - click>=8.1
  - cloudpickle>=3.0
  - distributed>=2025.1
  - filelock>=3.16
  - hatchling>=1.27
  - hypothesis>=6.120
  - ipykernel>=6.29
  - ipython>=8.30
  - ipywidgets>=8.1
  - joblib>=1.5
  - jupyter_client>=8.6
  - jupyterlab>=4.3
  - lxml>=5
  - matplotlib>=3.10
  - mypy>=1.14
  - nbclient>=0.10
  - nbconvert>=7.16
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.1
  - openpyxl>=3.1
  - pandas>=3.0
  - papermill>=2.6
  - platformdirs>=4.3
  - psutil>=6.1
  - pydantic>=2.10
  - pypdf>=5.1
  - pytest>=8.3
  - python-docx>=1.1
  - pyyaml>=6.0
  - rdata>=1.0
  - rich>=13.9
  - pytest-xdist>=3.6
  - ruff>=0.9
  - scipy>=1.15
  - seaborn>=0.13
  - threadpoolctl>=3.5
  - typer>=0.16
  - types-pyyaml>=6.0
  - xarray>=2025.1
  - pip:
      # Python bindings that carry their own binaries; conda's `typst` is a different package.
      - playwright>=1.49
      - pypandoc-binary>=1.16.2
      - typst>=0.15
      - --editable .
