# Harvest control rules for one stock. Build it with: hcrkit report stock.yml
# Paths are relative to this file. `hcrkit help keys` describes every key.
format: 1
notebook: stock.ipynb
document:                             # change the title and the notice along with the data
  title: Candidate harvest control rules for a simulated stock
  notice: Simulated example data, not advice
  # authors:
  #   - name: Your Name
  #     affiliation: Your Institute
  # bibliography: mine.bib            # further works to cite, beside those in stock.bib

# 1. THE ADOPTED REFERENCE POINTS. Status, risk and the TAC depend on them: put in your council's.
# The report draws no conclusion from an assumed point, and a TAC that rests on one is not advice.
# Each is a number, a multiple such as `1.4 blim`, or a proxy such as f40.
# See `hcrkit help reference-points`.
reference_points:
  source: invented for this simulated stock  # who adopted them, and when; printed in the report
  blim: 25000                         # INVENTED: with your own data, give your own values or null
  btrigger: 40000                     # the biomass below which F is lowered
  fmsy: 0.17                          # the target F

# 2. The data and the model. Keep one of (a), (b) and (c).
# After a change of `model`, `hcrkit init . --update stock.yml` adds its passages to the notebook.

# (a) Catch and indices by year, in one table or several. A production model is fitted.
model: production
data:
  source: The data are simulated, and describe no real stock.  # printed in the report
  tables: simulated.csv               # or several: [catch.csv, cpue.csv]
  # indices: [Spring, Autumn]         # unless they start with "index" or have a file of their own
  # catch: landings                   # if the column is not called catch
  # tacs: {2026: 9000}                # TACs by year, if your tables have none for that year

# (b) A folder of Lowestoft files. A catch-at-age model is fitted.
# model: catch_at_age
# data:
#   lowestoft: lowestoft
#   unit: t

# (c) Numbers and F from an assessment: a column for each age, and a row for each year (and draw).
# For Stock Synthesis, FLR or TAF files, give `data.assessment`, or use `hcrkit init DIR --data`.
# model: assessment
# data:
#   numbers: numbers.csv
#   fishing_mortality: f.csv
#   natural_mortality: 0.2            # these three take a file, a number, or a list by age
#   stock_weight: weights.csv
#   maturity: [0, 0.1, 0.5, 0.9, 1, 1]
#   unit: t

# To update the advice, add a year to the data and build again.
data_until: null                      # give a year to use only the data up to it

production:                           # read by (a)
  shape: 2                            # 2 is Schaefer's curve, and 1 is Fox's
  priors:                             # each a median and the sd of its log
    fmsy: [0.2, 0.6]
    depletion: [0.7, 0.4]             # biomass over B0 in the first year

ages:                                 # read by (b) and (c)
  varying_years: 10                   # biology and selectivity vary as in this many last years
  recruitment:
    curve: beverton_holt              # or ricker, or segmented
    # steepness: 0.75                 # estimated unless given; Fmsy and Bmsy depend on it
    # uncertain: true                 # each replicate has its own curve
    # deviations: resampled           # from past year classes, continuing from the newest

# 3. The objectives.
objectives:                           # or a standard by name: ices, nafo or iccat
  Precautionary: {metric: prob3, at_most: 0.05}  # the highest yearly chance of being below Blim
  Yield: {metric: catch}              # no threshold, so shown and not judged
  Stability: {metric: catch_variation}
lag: 2                                # years from the last data to the advice

# 4. The candidates, under labels of your choice. The first gives the advice.
# `hcrkit rules` lists the catalogue, and `hcrkit rules NAME` a rule's settings.
# A setting may be a multiple of b0, bmsy, blim, btrigger, fmsy, msy or last_catch.
rules:
  Hockey stick:
    rule: ices_msy                    # ICES's rule, with fmsy and btrigger from part 1
  Tuned stick:
    rule: ices_msy
    tune: {setting: fmsy, bounds: [0.1 fmsy, 2 fmsy], objective: Precautionary}
  Survey slope:
    rule: index_slope
    settings: {cap: 0.1}
  Two over three:
    rule: two_over_three
    # indices: Index autumn           # which to read, if not the one with the fewest gaps
    limits: {maximum: 1.2 msy}

# 5. The simulation.
seed: 1
replicates: 500                       # shared among the models of the reference set
years: 25                             # years of simulated advice
shortcut:                             # the assessment error, for rules that read biomass or F
  cv: own                             # own: the CV of the last biomass in the assessment
  autocorrelation: 0.5
  retrospective: own                  # own: Mohn's rho of a catch-at-age fit; or a number
reference_set:                        # rules are judged on these: `hcrkit help reference-sets`
  productivity: {0.8: 1, 1: 2, 1.2: 1}  # each level with its weight
  # natural_mortality: [0.9 M, 1 M, 1.1 M]  # with ages; also steepness, curve and regime
scenarios:                            # robustness tests, separate from the reference set
  Poor productivity: {productivity: 0.7}
  Over-catch: {over_catch: 0.2}
  # Failed recruitment: {productivity: 0.2, years: [1, 5]}
  # Biased assessment: {assessment_bias: 0.25}
