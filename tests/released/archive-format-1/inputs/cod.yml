extends: base.yml
catch: catch.csv
