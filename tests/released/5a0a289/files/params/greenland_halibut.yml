# Greenland halibut off Newfoundland and Labrador: three survey rules on a production model.
# To update it, add a row to the data table and run `make report`. See docs/yearly-update.md.
format: 1
notebook: ../notebooks/greenland_halibut.ipynb
document:
  title: Survey-based harvest control rules for Greenland halibut in NAFO Divisions 2J3K and 3LNO
  notice: An illustration from public data, not advice
  bibliography: references/greenland_halibut.bib

seed: 1
replicates: 1000
years: 25                 # of simulated advice

data: data/greenland_halibut.csv
data_until: null          # a year, to rebuild the report as it stood with data to that year
catch: Landings           # the column of catch
next_tac: null            # a column with the TAC set for the year after each row; else the catch
surveys:                  # the columns of indices, and the σ that weights each in the third rule
  Autumn 2J3K: 0.230      # NAFO's value of 2024 (second-hand)
  Autumn 3LNO: 0.254      # likewise
  Spring 3LNO: 0.45       # assumed: NAFO's procedure of 2024 does not weight this survey

# The operating model. Each prior is a median and the sd of its log; all are assumed.
shape: 1.19               # Bmsy is 0.4 of B0
priors:
  fmsy: [0.12, 0.4]       # centred on M = 0.12, SCR Doc. 23/008 (second-hand)
  b0: [400, 0.7]          # in the unit of the catch
  depletion: [0.4, 0.4]   # in the first year
  process_sd: [0.1, 0.4]
  survey_sd: [0.25, 0.6]
limit: 0.3                # Blim as a share of Bmsy: NAFO's generic value

# The rules. Settings left out keep their published values: see `hcrkit rules index_slope`.
advice_rule: target_and_slope   # or slope_2010, or shelton_miller
slope_2010: {}
shelton_miller_gain: 1.0        # assumed
target_and_slope: {}
reference_years: [2011, 2015]   # their survey means are the targets
gains: [0.5, 1, 2, 3]           # λ for a rise; a fall keeps each rule's own ratio to it
caps: [0.05, 0.1, 0.2, null]    # null is no cap

robustness:
  productivity: 0.6       # times Fmsy and MSY
  over_catch: 0.3         # catch exceeds the TAC by this share
  lost_survey: Autumn 2J3K

tuning:                   # of the third rule's multiplier μ
  risk: 0.1
  bounds: [0.85, 1.1]

circumstances:
  level: 0.95             # a new value outside this envelope is exceptional
  most_missing: 1         # so are more surveys missing in the new year than this
  window: 5               # and so is a survey with fewer than `least` values in these years
  least: 3
