# Queensland spanner crab: the decision matrix against the ratio rule, on a SIMULATED history.
# To update it, add a row to the data table and run `make report`. See docs/yearly-update.md.
format: 1
notebook: ../notebooks/spanner_crab.ipynb
document:
  title: A decision matrix for spanner crab quotas, tested on a simulated stock
  notice: An illustration on a simulated history, not advice
  bibliography: references/spanner_crab.bib

seed: 1
replicates: 1000
years: 30                 # of simulated quotas

# Columns: Catch, Fishery, Survey and Simulated. Leave Simulated blank in a row of real data.
# `python calibration/spanner_crab.py` prints the simulated rows again.
data: data/spanner_crab.csv
data_until: null          # a year, to rebuild the report as it stood with data to that year

stock:                    # unfished in the table's first year
  ages: 15                # the life span; all the rest is assumed
  natural_mortality: 0.3
  growth: 0.3             # von Bertalanffy k; weight is length cubed
  mature_at: 2            # half of the crabs; 95% a year later
  caught_at: 4            # likewise
  b0: 25000               # unfished spawning biomass; it puts MSY between the base quota and the cap
  steepness: 0.6
  recruitment_sd: 0.4
  autocorrelation: 0.4
indices:                  # q is the catch rate for each unit of legal biomass
  fishery: {q: 0.0002, cv: 0.1}
  survey: {q: 0.002, cv: 0.2}
limit: 0.2                # of b0

base_quota: 1727          # assumed: the quota from 2002
reference_years: [2000, 2007]   # their mean catch rates are the targets
band: 0.1
close_at: 0.5
dead_band: 0.05
maximum: 2000

robustness:
  hyperstability: 0.4     # the fishery's catch rate follows biomass to this power
  survey_cv: 0.5
  survey_bias: 0.3        # the survey reads this share too high from now on
  generous_quota: 2600    # the quota of 1999

tuning:                   # of the matrix's base quota
  risk: 0.1
  bounds: [1000, 4000]

update:
  first_decision: 2007    # the last data year of the first decision
  interval: 2
  lag: 1                  # years from the last data to the first year of a quota
  circumstances: {level: 0.95, most_missing: 1, window: 5, least: 3}
