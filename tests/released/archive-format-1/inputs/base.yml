format: 1
notebook: cod.ipynb
share: 1
