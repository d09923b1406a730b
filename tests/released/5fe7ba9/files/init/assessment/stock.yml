# Harvest control rules for one stock. Build it with: hcrkit report stock.yml
# Paths are relative to this file. hcrkit's docs/keys.md describes every key.
format: 1
notebook: stock.ipynb
document:
  title: Candidate harvest control rules
  notice: Draft with example rules, not advice  # remove it when the objectives and rules are yours
  # authors:
  #   - name: Your Name
  #     affiliation: Your Institute

# 1. The data and the model. The assessment is taken as it is, and nothing is refitted.
model: assessment
data:                                 # `source` is printed in the report
  source: "The data are from Survey spring.csv, F.csv, M.csv, N.csv, maturity.csv, weights.csv and catch.csv."
  tables: ["data/Survey spring.csv", "data/catch.csv"]
  fishing_mortality: "data/F.csv"
  natural_mortality: "data/M.csv"
  numbers: "data/N.csv"
  maturity: "data/maturity.csv"
  stock_weight: "data/weights.csv"
  catch: "Catch"
  # unit: t                           # if no file gives it
  # tacs: {2026: 9000}                # TACs by year, if your tables have none for that year

# To update the advice, put in the new files and build again.
data_until: null                      # give a year to use only the data up to it

# ages:
#   fbar: [3, 6]                      # the ages of mean F
#   recruitment: {steepness: 0.75}    # the source's, or else estimated; MSY depends on it

# 2. The objectives.
limit: 0.5 bmsy                       # Blim: a biomass, or a multiple of bmsy or b0
objectives:                           # or a standard by name: ices, nafo or iccat
  Precautionary: {metric: prob3, at_most: 0.05}  # the highest yearly chance of being below Blim
  Yield: {metric: catch}              # no threshold, so shown and not judged
  Stability: {metric: catch_variation}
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
    tune: {setting: fmsy, bounds: [0.1 fmsy, 2 fmsy], objective: Precautionary}
  Two over three:
    rule: two_over_three
    indices: "Survey spring"
    limits: {maximum: 1.2 msy}

# 4. The simulation.
seed: 1
replicates: 500                       # shared among the models of the reference set
years: 25                             # years of simulated advice
shortcut:                             # the assessment error, for rules that read biomass or F
  cv: own                             # own: the CV of the last biomass in the assessment
  autocorrelation: 0.5
  retrospective: own                  # own: Mohn's rho of a catch-at-age fit; or a number
reference_set:                        # the models that rules are judged on: docs/reference-sets.md
  productivity: {0.8: 1, 1: 2, 1.2: 1}  # each level with its weight
  # steepness: [0.65, 0.8, 0.95]      # with ages; also natural_mortality, curve and regime
scenarios:                            # robustness tests, separate from the reference set
  Poor productivity: {productivity: 0.7}
  Over-catch: {over_catch: 0.2}
  # Failed recruitment: {productivity: 0.2, years: [1, 5]}
  # Biased assessment: {assessment_bias: 0.25}
