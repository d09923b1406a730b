# Southern blue whiting on the Bounty Platform: a reproduction of Doonan (2017),
# New Zealand Fisheries Assessment Report 2017/52. Biomass and catch are in tonnes.
format: 1
notebook: ../notebooks/southern_blue_whiting.ipynb
document:
  title: "Risk under an acoustic-survey catch rule for Bounty Platform southern blue whiting"
  notice: A reproduction of published work, not advice
  footer: Southern blue whiting, after Doonan (2017)
  bibliography: references/southern_blue_whiting.bib

seed: 1
replicates: 4000
natural_mortality: [0.1, 0.15, 0.2, 0.25, 0.3]  # a row of each table
xi: [0.1, 0.15, 0.2, 0.25, 0.3]                 # a column; three or more give a regression
recruitment_sd: 0.83                            # of log year-class strength

# The weight of each natural mortality, for one ξ* over them all, such as {0.15: 1, 0.2: 2, 0.25: 1}.
# The paper gives none, and null weighs them equally.
mortality_weights: null

# When the survey sees the stock. The paper's text says before fishing (as_written), but its
# tables agree with mid_season. The report shows both; this picks the one for Tables 1-6.
reading: mid_season

years: 120                     # under the rule
limit: 0.2                     # of B0
acceptable_risk: 0.1
focus_natural_mortality: 0.2   # the nearest value above is used in Figures 2 and 4
q_assumed: 0.6                 # the catchability that the rule divides by

case1: {steepness: 0.84, process_cv: 0.2}
case2: {steepness: 0.9, process_cv: 0.0}

stock:
  b0: 100000
  plus_group: 30
  linf: 51.3                   # cm
  k: 0.22
  t0: -1.3
  weight_a: 4.9e-8             # its units cancel, since B0 sets the scale
  weight_b: 3.12
  mature_50: 3.45              # also the fishery's and the survey's selectivity
  mature_to_95: 1.5
  autocorrelation: 0.15        # mean and sd between replicates
  autocorrelation_sd: 0.06
  season_mortality: 0.1        # the share of M that falls in the spawning season
  max_exploitation: 0.8

history:
  unfished_years: 40
  fishing_years: 20
  depletion_low: 0.2
  depletion_high: 0.3

survey: {cv: 0.27, q: 0.54, q_cv: 0.35}

event:
  year_class: 15               # times the average
  year_class_year: 10
  year_class_age: 0            # in that year: 0 if spawned then, 1 if it enters then; not stated
  mortality: 0.75
  mortality_year: 15
  ages: all                    # all or mature; the paper does not say
  window: [13, 23]
  # plain, or searched: a reading found by searching for a fit to Table 4. It sets year_class_age
  # to 1 and ages to mature, and puts the deaths a year later, after that year's survey.
  # The report scores both; this picks the one for Tables 3-6.
  reading: plain

examples:
  xi: 0.2                      # Figure 2
  catchability: {natural_mortality: 0.15, xi: 0.15, steepness: 0.9, process_cv: 0.2}  # Figure 3
  surveys: [78000, 17000]      # acoustic biomass in 2007-08 and in 2009
  catch: 10000                 # in 2008

unfished_check:
  autocorrelation: [0.08, 0.14, 0.2]
  burn_in: 100
  years: 100

# Read only to compare with the results.
published:
  tables: published/southern_blue_whiting.csv
  inputs: published/southern_blue_whiting_inputs.csv
  tolerance: {1: 0.02, 2: 0.02, 3: 0.025, 4: 0.05, 5: 0.025, 6: 0.05}
  natural_mortality: 0.2       # of regression and xi_star
  regression: [0.0026, -0.3560, 3.6]  # of risk on 1, ξ and ξ², from Figure 4
  xi_star: 0.22
  xi_star_tolerance: 0.01
  simulation_sd: 0.0038        # of 1,000 replicates, averaged over Table 1
  figure_3_risk: 0.055
