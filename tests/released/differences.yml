# Why tables differ from baseline/ on purpose, oldest reason first. Their contents are in
# corrected/. To add to both, run
#   python tests/released/baseline.py NAME --accept TABLE --because "the reason"
albacore:
- because: Unfished spawning biomass is compared with the assessment's too.
  tables: [check, published]
- because: The worst year, closures, years at the cap on F and long-term risk are added. The trial
    of another base catch moves to causes.csv, and a printed form is run only where it differs.
  tables: [forms, performance, spc]
- because: It lists the selectivity of the mean length, and rounds catchability.
  tables: [inputs]
- because: Unfished recruitment and catchability are derived from the assessment, the real mean lengths
    are read, and rules are judged on its ensemble.
  tables: [advice, check, data, forms, inputs, past_advice, performance, published, references, spc,
    working]
- because: These tables are new in 5fe7ba9.
  tables: [causes, checks, models]
- because: Four checks of the source's forecast, Bmsy and B0 are added.
  tables: [checks]
- because: SPC's reference CPUE is tried, and the length rules are run with a scaler that compounds.
  tables: [causes, readings]
cod_3m:
- because: Replaced by scores, which sets the model beside a guess with no model.
  tables: [agreement]
- because: The operating model has the history's M and starting numbers, not a refit's, and a factor
    on catch weights scales MSY too.
  tables: [biology, choice, constant_f, inputs, medians, metrics, mode, mode_and_mcmc, points, published,
    widths]
- because: 'Calibrated again, with no factor on catch weights: see docs/cod-calibration.md.'
  tables: [biology, choice, constant_f, inputs, medians, metrics, mode, mode_and_mcmc, points, published,
    widths]
- because: These tables are new in 5fe7ba9.
  tables: [checks, outside, risk, scores]
- because: Four checks of the source's forecast, Bmsy and B0 are added.
  tables: [checks]
- because: The loop's first TAC is the printed advice, and the simulated assessment does not see recruits
    or process errors that no data have seen.
  tables: [choice, risk, widths]
- because: The Ricker runs take the Beverton-Holt reference points, and model-free rules and a hold
    on F are added.
  tables: [choice, hold, inputs, medians, metrics, model-free, model_free_metrics, points, published,
    risk, scores, widths]
greenland_halibut:
- because: A rule that multiplies the last TAC now restarts from the mean of recent catches after
    a TAC of zero, where it stayed closed for ever. Only rules with no cap reach zero.
  tables: [gain_and_cap, performance]
- because: The report uses NAFO's indices, the whole stock's catch and the adopted TACs.
  tables: [advice, circumstances, data, gain_and_cap, inputs, parameters, past_advice, performance,
    residuals, surveys, tuning, working]
- because: These tables are new in 5fe7ba9.
  tables: [adopted, agreement, checks, published]
- because: Four checks of the source's forecast, Bmsy and B0 are added.
  tables: [checks]
- because: Blim is assumed, the TAC of 2019 is derived, and the 2024 procedure's values cite their
    source.
  tables: [inputs]
- because: The rules are also tested from below Bmsy.
  tables: [low-starts]
rule_review:
- because: A rule that multiplies the last TAC now restarts from the mean of recent catches after
    a TAC of zero, where it stayed closed for ever. That moves bluefin_trend, and so the ranks.
  tables: [performance, ranks]
- because: The four later rules name their sources.
  tables: [synthesis]
- because: The findings on length and mortality are tested again, with the true reference length and
    a survey's Z. ices_chr is given k, so that it can warn of its range.
  tables: [findings, settings]
- because: These tables are new in 5fe7ba9.
  tables: [range, retests]
- because: The loop's first TAC is the printed advice, and the simulated assessment does not see recruits
    or process errors that no data have seen.
  tables: [performance, ranks]
- because: The settings are given in symbols and words, with the variants apart. The control chart
    is new, recruitment variability has its symbol, and some rules' notes are corrected.
  tables: [control_chart, misprints, settings, stocks, variants]
southern_blue_whiting:
- because: They gain the score of a guess with no model, and the searched reading of the events.
  tables: [agreement, readings]
- because: One fraction over all natural mortalities, from their weighted risks.
  tables: [xi_star_weighted]
spanner_crab:
- because: The ratio rule has no base quota, so its rows for the two generous scenarios only repeated
    others.
  tables: [performance]
- because: The base quota is the published 1,631 t, and the simulated history follows it.
  tables: [advice, circumstances, data, inputs, past_advice, performance, tuning, working]
- because: These tables are new in 5fe7ba9.
  tables: [checks, generous]
- because: Four checks of the source's forecast, Bmsy and B0 are added.
  tables: [checks]
stock:
- because: The starter now tunes to Prob3 over a small reference set, and its shortcut takes the fit's
    own CV.
  tables: [advice, performance, settings, tuning, working-2]
- because: These tables are new in 5fe7ba9.
  tables: [by_level, by_model, catch-options, checks, kobe_shares, models, objectives, objectives_by_model,
    risk_by_year, verdicts]
- because: Four checks of the source's forecast, Bmsy and B0 are added.
  tables: [checks]
- because: The loop's first TAC is the printed advice, and the simulated assessment does not see recruits
    or process errors that no data have seen.
  tables: [advice, by_level, by_model, catch-options, kobe_shares, objectives, objectives_by_model,
    performance, risk_by_year, settings, tuning, verdicts, working-2]
- because: Each reference point has its basis.
  tables: [reference_points]
- because: Today's starter states its reference points, and its first rule uses them.
  tables: [advice, by_level, by_model, catch-options, checks, kobe_shares, models, objectives, objectives_by_model,
    performance, risk_by_year, settings, tuning, verdicts, working-1, working-2]
