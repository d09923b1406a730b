# NAFO's Greenland halibut: the adopted TACs replayed, and three survey rules on a production model.
# To update it, add a row to the data table and run `make report`. See docs/yearly-update.md.
format: 1
notebook: ../notebooks/greenland_halibut.ipynb
document:
  title: Survey-based harvest control rules for Greenland halibut in NAFO Subarea 2 and Divisions 3KLMNO
  notice: An illustration from public data, not advice
  bibliography: references/greenland_halibut.bib

seed: 1
replicates: 1000
years: 25                 # of simulated advice

data: data/greenland_halibut_nafo.csv
series: official          # how the report describes the table; canadian for greenland_halibut.csv
data_until: null          # a year, to rebuild the report as it stood with data to that year
catch: Catch              # the column of catch
next_tac: Next TAC        # the TAC set for the year after each row; where blank, the row's catch
surveys:                  # the columns of indices, and the σ that weights each in the third rule
  Autumn 2J3K: 0.22       # the 2017 procedure's values: model-recalled, with no source found
  Autumn 3LNO: 0.26
  Spring 3LNO: 0.49
  EU 3M: 0.21
  EU 3NO: 0.38

# The rules that were in force. They are history, so the candidates' settings below do not move them.
adopted:
  tacs: published/greenland_halibut.csv
  tolerance: 5            # in the unit of the catch
  rules:
    2010 rule:
      rule: index_slope
      indices: [Autumn 2J3K, Spring 3LNO, EU 3M]    # model-recalled
    2017 procedure:
      rule: target_and_slope
      indices: [Autumn 2J3K, Autumn 3LNO, Spring 3LNO, EU 3M, EU 3NO]
      settings: {multiplier: 1, sigma: [0.22, 0.26, 0.49, 0.21, 0.38]}    # σ is model-recalled

# The operating model. Each prior is a median and the sd of its log; all are assumed.
shape: 1.19               # Bmsy is 0.4 of B0
priors:
  fmsy: [0.12, 0.4]       # centred on M = 0.12, SCR Doc. 23/008 (second-hand)
  b0: [400000, 0.7]       # in the unit of the catch
  depletion: [0.4, 0.4]   # in the first year
  process_sd: [0.1, 0.4]
  survey_sd: [0.25, 0.6]
limit: 0.3                # Blim as a share of Bmsy: assumed

# The candidates. Settings left out keep their published values: see `hcrkit rules index_slope`.
advice_rule: target_and_slope   # or slope_2010, or shelton_miller
slope_surveys: [Autumn 2J3K, Spring 3LNO, EU 3M]   # for both slope rules; null is all
slope_2010: {}
shelton_miller_gain: 1.0        # assumed
target_and_slope: {multiplier: 1}   # as in 2017; the procedure of 2024 has 0.963
reference_years: [2011, 2015]   # their survey means are the targets
gains: [1, 2]                   # λ for a rise; a fall keeps each rule's own ratio to it
caps: [0.05, 0.1, null]         # null is no cap

robustness:
  productivity: 0.6       # times Fmsy and MSY
  over_catch: 0.3         # catch exceeds the TAC by this share
  lost_survey: Autumn 2J3K
  low_starts: [0.8, 0.5]  # shares of Bmsy from which the rules are also tested

tuning:                   # of the third rule's multiplier μ
  risk: 0.1
  bounds: [0.85, 1.1]

circumstances:
  level: 0.95             # a new value outside this envelope is exceptional
  most_missing: 1         # so are more surveys missing in the new year than this
  window: 5               # and so is a survey with fewer than `least` values in these years
  least: 3
