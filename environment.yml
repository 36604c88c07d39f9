# conda env create -f environment.yml, from this folder
# For the last part of chapter 10, and NeuralCRF: pip install -e ".[neural]" in the environment
name: hmmlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - click>=8.2
  - filelock>=3.13
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_server>=2.4
  - jupyterlab>=4.2
  - jupyterlab_server>=2.27
  - latex2mathml>=3.77
  - markdown-it-py>=3.0
  - matplotlib>=3.9
  - mdit-py-plugins>=0.4
  - nbformat>=5.7
  - nh3>=0.3
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pooch>=1.8
  - psutil>=6.0
  - pyyaml>=6.0
  - requests>=2.31
  - scipy>=1.13
  - sqlalchemy>=1.4
  - tornado>=6.2
  - tqdm>=4.66
  - traitlets>=5.6
  - pip
  - pip:
      - nbgrader>=0.9.6,<0.10
      - -e .
