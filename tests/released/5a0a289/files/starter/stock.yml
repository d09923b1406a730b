# Harvest control rules for one stock. Build it with: hcrkit report stock.yml
# Paths are relative to this file. hcrkit's docs/own-stock.md describes every key.
format: 1
notebook: stock.ipynb
document:                             # change the title and the notice along with the data
  title: Candidate harvest control rules for a simulated stock
  notice: Simulated example data, not advice
  # authors:
  #   - name: Your Name
  #     affiliation: Your Institute

# 1. The data and the model. Keep one of the three ways in.

# (a) Catch and indices by year, in one table or several. A production model is fitted.
model: production
data:
  source: The data are simulated, and describe no real stock.  # printed in the report
  tables: simulated.csv               # or several: [catch.csv, cpue.csv]
  # indices: [Spring, Autumn]         # unless they start with "index" or have a file of their own
  # catch: landings                   # if the column is not called catch
  # tacs: {2026: 9000}                # TACs that no tac column gives

# (b) A folder of Lowestoft files. A catch-at-age model is fitted.
# model: catch_at_age
# data:
#   lowestoft: lowestoft
#   unit: t

# (c) Numbers and F from an assessment: a column an age, and a row a year or a draw and year.
# model: assessment
# data:
#   numbers: numbers.csv
#   fishing_mortality: f.csv
#   natural_mortality: 0.2            # these three take a file, a number, or a number an age
#   stock_weight: weights.csv
#   maturity: [0, 0.1, 0.5, 0.9, 1, 1]
#   unit: t

# To update the advice, add a year to the data and build again.
data_until: null                      # a year rebuilds the report as it stood then

production:                           # read by (a)
  shape: 2                            # 2 is Schaefer's curve, and 1 is Fox's
  priors:                             # each a median and the sd of its log
    fmsy: [0.2, 0.6]
    depletion: [0.7, 0.4]             # biomass over B0 in the first year

ages:                                 # read by (b) and (c)
  recruitment:
    curve: beverton_holt              # or ricker
    # steepness: 0.75                 # estimated unless given; Fmsy and Bmsy depend on it

# 2. The aim.
limit: 0.5 bmsy                       # Blim: a biomass, or a multiple of bmsy or b0
risk: 0.05                            # the accepted share of years below Blim
rebuilding_years: 0                   # the first years of advice, left out of the risk
lag: 2                                # years from the last data to the advice

# 3. The candidates, under labels of your choice. The first gives the advice.
# `hcrkit rules` lists the catalogue, and `hcrkit rules NAME` a rule's settings.
# A setting may be a multiple of b0, bmsy, blim, fmsy, msy or last_catch.
rules:
  Hockey stick:
    rule: ices_msy
    settings: {fmsy: 0.85 fmsy, btrigger: 0.8 bmsy}
  Tuned stick:
    rule: ices_msy
    settings: {btrigger: 0.8 bmsy}
    tune: {setting: fmsy, bounds: [0.1 fmsy, 2 fmsy]}  # to the accepted risk
  Survey slope:
    rule: index_slope
    settings: {cap: 0.1}
  Two over three:
    rule: two_over_three
    # indices: Index autumn           # which to read, if not the best kept up
    limits: {maximum: 1.2 msy}

# 4. The simulation.
seed: 1
replicates: 500
years: 25                             # of advice
shortcut:                             # the assessment error met by rules that read biomass or F
  cv: 0.2
  autocorrelation: 0.5
scenarios:                            # run beside the base case
  Poor productivity: {productivity: 0.7}
  Over-catch: {over_catch: 0.2}
