# A review of 33 harvest control rules, after Andrés et al. (2018), NAFO SCR Doc. 18-002,
# and a comparison of them by simulation. The stocks are invented: every value here is assumed.
format: 1
notebook: ../notebooks/rule_review.ipynb
document:
  title: Harvest control rules reviewed, and compared on the same simulated stocks
  notice: A review and simulation study, not advice
  bibliography: references/rule_review.bib

seed: 1
replicates: 500
years: 30            # projected
history: 25          # years of constant fishing mortality before them
settling: 10         # the first years of the projection, left out of the risk
data_lag: 1          # advice worked out in year y uses data to y - data_lag ...
management_lag: 1    # ... and applies from y + management_lag
limit: 0.2           # spawning biomass over its unfished level, B0
target: 0.4
acceptable_risk: 0.1

# Length is in cm. Half of the fish are mature at the age mature_at, and half selected at caught_at.
stocks:
  short-lived:
    {natural_mortality: 0.8, oldest: 8, linf: 25, k: 0.6, mature_at: 1.5, caught_at: 1,
     steepness: 0.7, recruitment_sd: 0.6}
  medium-lived:
    {natural_mortality: 0.25, oldest: 20, linf: 90, k: 0.17, mature_at: 4, caught_at: 4,
     steepness: 0.7, recruitment_sd: 0.5}
  long-lived:
    {natural_mortality: 0.08, oldest: 45, linf: 50, k: 0.07, mature_at: 10, caught_at: 10,
     steepness: 0.7, recruitment_sd: 0.4}
recruitment_autocorrelation: 0.3
healthy: [0.45, 0.55]   # the range of spawning biomass over B0 at the end of the history
depleted: [0.12, 0.18]

errors:                 # coefficients of variation, unless said
  survey: 0.2
  cpue: 0.2
  juvenile_index: 0.4
  large_fish_index: 0.15
  mean_length: 0.03
  total_mortality: 0.15
  assessment: 0.25
  implementation: 0.1
  autocorrelation: 0.5  # of the errors in the CPUE and in the assessment
  hyperstability: 0.8   # CPUE follows biomass to this power
  missing: 0.05         # the chance that a year's survey is lost

# A candidate is the rule of its name, or the one that `rule` names, with its defaults
# but for `settings`; `interval` is the years between decisions. A setting may name a value of
# the stock, or a multiple of one such as "1.5 * catch_at_target":
#   natural_mortality, k, linf, lc, fmsy, bmsy, f35, f40, b40, decline, history (the years),
#   harvest_at_target (catch over survey), mean_length_at_m (where F = M), z_pa,
#   and X_at_target or X_at_limit for X in ssb, catch, fishing_mortality, index, indices,
#   juvenile_index, large_fish_index, mean_length and total_mortality.
candidates:
  ices_simple: {}
  ices_annex_iv: {}
  two_over_three: {}
  index_ratio: {}
  survey_growth: {}
  index_slope: {}
  sessf_tier4_slope: {}
  bluefin_trend: {}
  pid: {settings: {kp: 0.48, ki: 0.027, kd: 0.84}}  # the review's Table 2, for cod
  ices_rb: {interval: 2, settings: {reference_years: history}}
  sessf_tier4_target:
    settings: {target_catch: catch_at_target, target: index_at_target, limit: index_at_limit}
  survey_interval: {}
  spanner_crab_ratio: {interval: 2, settings: {targets: indices_at_target, maximum: null}}
  spanner_crab_matrix:
    interval: 2
    settings: {targets: indices_at_target, base_quota: catch_at_target, maximum: null}
  bluefin_target:
    settings: &bluefin
      target_catch: catch_at_target
      target: index_at_target
      juvenile_target: juvenile_index_at_target
  albacore_one_phase:
    interval: 3
    settings: {base_catch: catch_at_target, target: index_at_target, gain: 1.7}  # HCR1
  ices_chr: {settings: {lc: lc, linf: linf, k: k, reference_years: history}}
  di_cusum:
    settings: &cusum
      indicators: both
      mean: [juvenile_index_at_target, large_fish_index_at_target]
  target_and_slope: {settings: {targets: indices_at_target}}
  bali:
    interval: 3
    settings: {<<: *bluefin, min_change: 0.01 * catch_at_target, max_change: 0.3 * catch_at_target}
  albacore_two_phase: {interval: 3, settings: {base_catch: catch_at_target, target: index_at_target}}
  length_ratio: {settings: {lc: lc, linf: linf}}
  albacore_mean_length:
    interval: 3
    settings: {base_catch: catch_at_target, target: mean_length_at_target, limit: mean_length_at_limit}
  ices_rfb: {interval: 2, settings: {lc: lc, linf: linf, k: k, reference_years: history}}
  sessf_tier3: {settings: {natural_mortality: natural_mortality}}
  ices_f_adjusted: {settings: {f_proxy: f40}}
  ices_catch_only: {interval: 3}
  dcac: {settings: {natural_mortality: natural_mortality, decline: decline, reference_years: history}}
  catch_triggers: {settings: {reference_years: history}}
  acoustic_fraction: {settings: {xi: harvest_at_target, catch_share: 0}}
  nafo_leaf: {settings: {blim: 0.3 * bmsy, btrigger: 0.75 * bmsy, ftarget: 0.85 * fmsy}}
  ices_msy: {settings: {fmsy: fmsy, btrigger: 1.4 * ssb_at_limit}}
  alaska_tier: {settings: {tier: 3, f35: f35, f40: f40, b40: b40}}

# Run, but not ranked: the forms that the review's findings speak of.
variants:
  jardim_ratio: {rule: two_over_three, settings: {base: catch, cap: null}}
  jardim_interval: {rule: survey_interval, settings: {base: catch}}
  jardim_length: {rule: length_ratio, settings: {base: catch, lc: lc, linf: linf}}
  mistaken_target:
    rule: sessf_tier4_target
    settings: {target_catch: catch_at_limit, target: index_at_limit}
  generous_quota:
    rule: spanner_crab_matrix
    interval: 2
    settings: {targets: indices_at_target, base_quota: 1.5 * catch_at_target, maximum: null}
  short_memory: {rule: survey_growth, settings: {window: 1, tac_years: 1}}
  cusum_juvenile: {rule: di_cusum, settings: {indicators: juvenile, mean: juvenile_index_at_target}}
  cusum_large_fish:
    rule: di_cusum
    settings: {indicators: large_fish, mean: large_fish_index_at_target}
  cusum_unrestricted: {rule: di_cusum, settings: {<<: *cusum, cap: null}}
  pid_survey: {rule: pid, settings: {signal: 2}}
  pid_mortality: {rule: pid, settings: {signal: 6, z_limit: total_mortality_at_target}}

# Second tests of the findings on length and mortality. Here total mortality comes from a survey.
retests:
  true_length: {rule: length_ratio, settings: {base: catch, reference_length: mean_length_at_m}}
  target_length: {rule: length_ratio, settings: {base: catch, reference_length: mean_length_at_target}}
  survey_z: {rule: pid, settings: {signal: 6, z_limit: z_pa}}

# Whose trajectories are drawn
shown: [two_over_three, length_ratio, sessf_tier4_target, nafo_leaf]
