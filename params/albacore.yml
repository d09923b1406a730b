# South Pacific albacore: SPC's nine candidate rules on a model from the 2024 assessment.
# To update it, add a row to the data table and run `make report`. See docs/yearly-update.md.
format: 1
notebook: ../notebooks/albacore.ipynb
document:
  title: Nine empirical harvest control rules for South Pacific albacore
  notice: An illustration from published figures, not advice
  bibliography: references/albacore.bib

seed: 1
replicates: 1000
years: 30                 # of simulated advice; the last third is the long term

data: data/albacore.csv   # Catch and CPUE; Mean length for HCR7-9; Assessed depletion, if known
data_until: null          # a year, to rebuild the advice as it stood with data to that year

assessment:               # WCPFC-SC20-2024/SA-WP-02, ages 1 to 12+. Millions × kg give kt.
  year: 2022
  ssb: 326
  unfished_ssb: 681
  numbers: [71.22, 33.63, 24.16, 18.97, 14.02, 3.64, 1.40, 1.12, 0.54, 0.18, 0.07, 0.24]
  earlier_numbers:              # with those above, they scale the CPUE and the mean length
    2018: [128.51, 28.42, 14.10, 15.85, 10.50, 4.53, 1.47, 2.11, 0.78, 0.24, 0.12, 0.21]
    2019: [108.19, 65.18, 16.16, 8.48, 9.85, 6.21, 1.95, 0.56, 0.91, 0.38, 0.12, 0.18]
    2020: [83.64, 54.87, 37.18, 9.79, 5.35, 6.02, 2.77, 0.77, 0.25, 0.45, 0.20, 0.16]
    2021: [66.37, 42.42, 31.27, 22.34, 5.99, 3.16, 2.80, 1.20, 0.36, 0.12, 0.24, 0.20]
  length: [45.5, 55.8, 65.3, 77.0, 88.0, 92.3, 95.3, 97.4, 98.9, 100.0, 100.8, 101.4]
  weight: [1.96, 3.65, 5.90, 9.76, 14.65, 16.92, 18.67, 20.00, 20.98, 21.70, 22.22, 22.59]
  maturity: [0, 0, 0.01, 0.27, 0.72, 0.94, 1, 1, 0.98, 0.96, 0.94, 0.93]
  natural_mortality: [0.679, 0.554, 0.473, 0.401, 0.351, 0.335, 0.324, 0.317, 0.312, 0.309, 0.307, 0.305]
  fishing_mortality: [0.001, 0.010, 0.032, 0.066, 0.160, 0.506, 0.628, 0.511, 0.400, 0.343, 0.314, 0.304]
  fishing_years: [2018, 2022]   # of that mean F
  index_selectivity: [0, 0, 0, 0.01, 0.07, 0.22, 0.47, 0.70, 0.87, 0.96, 1, 1]
  steepness: 0.8
  mean_recruitment: 84.1        # 2000-2022
  recruitment_ssb: 324          # the mean spawning biomass that gave those recruits
  long_term_recruitment: 69     # 1970-2020; tried in place of the recent mean
  recent_depletion: 0.442       # 2019-2022
  recruitment_variance: 0.173
  autocorrelation: 0.27

# The same paper's 100 models: steepness, M at the oldest age, recent depletion, and recent F / Fmsy,
# which is only compared. null runs the values above alone.
ensemble: data/albacore_ensemble.csv

lengths_from: longline    # whose selectivity the mean length has: longline or catch. Assumed
abundance_cv: 0.15        # assumed, as are the next three
cpue_cv: 0.2
length_cv: 0.01
max_f: 5                  # at the most selected age

limit: 0.2                # SB / SB_F=0
target: 0.56              # as it stood in 2020
base_years: [2014, 2016]
base_multiplier: 1.06     # inferred from SPC's results

# SPC's Tables 2, 4 and 6. `reference` is a share of the CPUE at the target: HCR3's is 1.29 / 1.49.
advice_rule: HCR1
one_phase:
  HCR1: {window: 5, gain: 1.7}
  HCR2: {window: 5, gain: 1.0, cap: 0.15}
  HCR3: {window: 3, gain: 1.0, reference: 0.866}
two_phase:
  HCR4: {window: 5, trigger_up: 1.5, trigger_down: 0.8, scaler_up: 1.3, scaler_down: 0.7, gain: 1.4}
  HCR5: {window: 5, trigger_up: 1.2, trigger_down: 0.8, scaler_up: 1.3, scaler_down: 0.7, gain: 1.0}
  HCR6: {window: 3, trigger_up: 1.6, trigger_down: 0.2, scaler_up: 1.8, scaler_down: 0.2, gain: 1.0}
mean_length:              # the window is assumed
  HCR7: {window: 3, exponent: 1.0}
  HCR8: {window: 3, exponent: 0.5}
  HCR9: {window: 3, exponent: 1.5}

spc_2020:                 # preliminary long-term medians on an older model: depletion, relative catch
  HCR1: [0.632, 0.783]
  HCR2: [0.615, 0.821]
  HCR3: [0.578, 0.892]
  HCR4: [0.636, 0.824]
  HCR5: [0.573, 0.907]
  HCR6: [0.506, 0.999]
spc_2020_risk: {HCR1: 0.0008, HCR2: 0, HCR3: 0, HCR4: 0, HCR5: 0.0054, HCR6: 0.0388}   # long term
spc_reference_cpue: 1.45  # over the CPUE at the target: inferred from those medians, and only tried

update:
  first_decision: 2016    # the last data year of the first decision; assumed, as is the lag
  interval: 3
  lag: 2                  # years from the last data to the first year of the advice
  circumstances: {level: 0.95, most_missing: 0, window: 5, least: 3}
