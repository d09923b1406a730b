# Cod in NAFO Division 3M: a reconstruction of Kumar et al. (2024), NAFO SCR Doc. 24/043.
# Numbers are in thousands, weights in kg, biomass and catch in tonnes. Ages are 1 to 8+.
# docs/cod.md describes every key.
format: 1
notebook: ../notebooks/cod_3m.ipynb
document:
  title: "NAFO's leaf framework for cod in Division 3M, with the assessment refitted in the loop"
  notice: A reconstruction of published work, not advice
  bibliography: references/cod_3m.bib

seed: 1
replicates: 350
years: 25                      # of advice, after the two fixed TACs
assessment: mode               # mode, mcmc (hundreds of times slower) or shortcut
reference_points: per_recruit  # per_recruit (long-term biology) or projection (recent biology)

# The framework
blim: 14755                    # 2023 assessment, SCR Doc. 23/009 (second-hand)
btrigger_share: 0.75           # of Bmsy: NAFO's generic value, assumed here
ftarget_share: 0.85            # of Fmsy
x50: [0.25, 0.75]              # upper edge, lower edge
other_x50:
  wide: [0.1, 0.9]
  narrow: [0.4, 0.6]
constant_f: [0, 0.05, 0.1, 0.15, 0.2]
fixed_tacs: [6100, 11708]      # the two years after the last data
tuning_risk: 0.1               # of a year below Blim, for the model-free rules; null leaves them out
hold_years: 3                  # assumed: the paper's "initial years", in which F is held

# Not printed in the paper. `python calibration/cod_3m.py` works out fmsy, r0, sd and weight_recovery, and
# measures the shortcut's error: see docs/cod.md.
fmsy: 0.262                    # Beverton-Holt; null works it out
shared_points: true            # Ricker takes Beverton-Holt's points: assumed after seeing the results
recruitment:
  steepness: 0.7
  r0: 131000                   # Beverton-Holt; null fits it to the history
  ricker_r0: null              # null fits it to the same pairs, at the level that r0 implies
  sd: 0.514                    # of log recruitment; null fits it likewise
  bias_correction: false       # the paper's equation 2 shows none
shortcut:
  cv: 0.089
  autocorrelation: 0.79
  bias: 0.008

# Tables 1 and 2 of the paper. An input that no longer equals its calibrated value is called assumed.
paper:
  cells: published/cod_3m.csv
  advice_year: 2025
  calibrated: {r0: 131000, sd: 0.514, fmsy: 0.262, stock_recovery: 0, catch_recovery: 0.882}
  ranges:                      # within which they were sought
    r0: [62000, 280000]        # the history, fitted in logs; fitted to its mean recruitment
    sd: [0.3, 1.8]             # assumed; the history's
    fmsy: [0.157, 0.276]       # F30%SPR; the per-recruit Fmsy at the most selected age
    stock_recovery: [0, 1]     # the 2015-17 means; the 1988-2017 means
    catch_recovery: [0, 1]
  outside:                     # not used by the calibration
    upper_recovered: 0.0314    # 11 of 350 replicates, in the paper's appendix
    nearly_healthy_f: 0.1      # its Discussion
    catch_ratio: 2.8           # in 2025, from SCR Doc. 26/023 (second-hand)
    f30: 0.157                 # 2023 assessment (second-hand)
    tacs: {2018: 11145, 2019: 17500, 2020: 8531, 2021: 1500}  # press reports

# SCR Doc. 26/023 (second-hand), but for the three f_ keys, which are assumed.
estimator:
  survey_timing: [0.5, 0.58]
  fbar_ages: [3, 5]
  survey_cv: 0.3
  catch_cv: 0.2
  total_catch_cv: 0.077
  mortality_cv: 0.15
  selectivity_cv: 0.2
  flat_selectivity_from: 7
  flat_catchability_from: 4
  power_ages: [1]
  recruits_median: 45000
  recruits_cv: 10
  f_median: 0.1
  f_cv: 1.0
  f_autocorrelation: 0.85
mcmc:
  draws: 400
  sample: 8

# If you hold the real assessment, name its files. They take the place of the reconstruction.
# Then set fmsy, r0 and sd to the assessment's values, or to null.
# tables:                      # a row a year, a column an age
#   numbers: natage.csv
#   fishing_mortality: fatage.csv
#   natural_mortality: natmort.csv
#   stock_weight: wstock.csv
#   catch_weight: wcatch.csv
#   maturity: maturity.csv
#   catch_numbers: catage.csv  # these three are optional
#   total_catch: catch.csv
#   survey: survey.csv
# draws:                       # optional: a row a draw, for the last year of the tables
#   numbers: numbers_draws.csv
#   fishing_mortality: f_draws.csv
#   natural_mortality: m_draws.csv

# The 2018 assessment, SCR Doc. 18/042 (second-hand). Means are worked out from its tables.
reconstruction:
  first_year: 1988
  natural_mortality: [1.35, 0.62, 0.37, 0.26, 0.27, 0.35, 0.31, 0.38]
  first_numbers: [62566, 144780, 98667, 30629, 4332, 954, 703, 279]
  last_numbers: [24865, 610, 4434, 8100, 4493, 16260, 12195, 5939]  # 2017: only a check
  recruits: [62600, 123100, 109800, 378400, 305100, 20600, 37900, 15900, 990, 860,
             1430, 220, 3990, 9480, 920, 24900, 760, 54700, 88700, 120800,
             107000, 151500, 259800, 455200, 363200, 69200, 90900, 32900, 2360, 24900]
  fbar: [0.519, 0.622, 0.734, 0.433, 1.398, 0.961, 1.365, 1.300, 0.477, 0.920,
         0.326, 0.210, 0.065, 0.075, 0.021, 0.006, 0.002, 0.002, 0.054, 0.015,
         0.028, 0.021, 0.130, 0.140, 0.095, 0.094, 0.068, 0.076, 0.083, 0.059]
  ssb: [23300, 29400, 32600, 24800, 25500, 10300, 21200, 13500, 3600, 4000,
        2600, 2200, 2100, 2100, 2400, 2900, 4300, 6500, 10500, 15000,
        26300, 40900, 59600, 52000, 54600, 88800, 87200, 82700, 92100, 99200]
  catch: [28899, 48373, 40827, 16229, 25089, 15958, 29916, 10372, 2601, 2933,
          705, 353, 55, 37, 33, 16, 5, 19, 339, 345,
          889, 1161, 9291, 12836, 12836, 13985, 14290, 13785, 14023, 13928]  # model-transcribed
  long_term:                   # 1988-2017
    stock_weight: [0.060, 0.326, 0.796, 1.439, 2.212, 3.318, 4.589, 7.403]
    catch_weight: [0.098, 0.425, 0.884, 1.411, 2.218, 3.231, 4.387, 6.650]
    maturity: [0.007, 0.022, 0.163, 0.622, 0.840, 0.933, 0.967, 0.986]
    selectivity: [0, 0.066, 0.854, 0.903, 1.243, 1.399, 1.470, 1.470]
  recent:                      # 2015-17, standing in for 2020-22
    stock_weight: [0.045, 0.141, 0.434, 0.736, 1.193, 1.950, 3.024, 6.528]
    catch_weight: [0.085, 0.186, 0.507, 0.786, 1.282, 2.062, 3.337, 6.264]
    maturity: [0, 0, 0.004, 0.068, 0.522, 0.925, 0.994, 1]
    selectivity: [0, 0.066, 0.690, 0.761, 1.549, 2.068, 2.788, 2.788]
  weight_recovery: {stock: 0, catch: 0.882}  # after 2017: 0 is recent, 1 is long_term; calibrated
  unsampled_years: [2002, 2003, 2004, 2005]  # no catch at age
  last_data_year: 2022
  next_ssb: [27709, 30747]     # 2023 and 2024, from the 2023 assessment (second-hand)
