"""Calibrates Heston's or Bates's model with QuantLib, and prints each run's error, seconds and CPU seconds.

Standard input is JSON: spot, start (v0, kappa, theta, sigma, rho, and for Bates lambda, nu, delta), rounds, and quotes,
each as days, strike, volatility, zero rate and dividend yield.
"""
import json
import sys
import time

import QuantLib as ql

job = json.load(sys.stdin)
today, days = ql.Date(4, 1, 2021), ql.Actual365Fixed()
ql.Settings.instance().evaluationDate = today


def curve(column):
    levels = sorted({quote[0]: quote[column] for quote in job["quotes"]}.items())
    dates = [today] + [today + int(day) for day, _ in levels]
    return ql.YieldTermStructureHandle(ql.ZeroCurve(dates, [levels[0][1]] + [level for _, level in levels], days))


rates, yields = curve(3), curve(4)
for _ in range(job["rounds"]):
    arguments = [rates, yields, ql.QuoteHandle(ql.SimpleQuote(job["spot"])), *job["start"]]
    if len(job["start"]) == 5:
        model = ql.HestonModel(ql.HestonProcess(*arguments))
        engine = ql.AnalyticHestonEngine(model, 64)
    else:
        model = ql.BatesModel(ql.BatesProcess(*arguments))
        engine = ql.BatesEngine(model, 64)
    helpers = [
        ql.HestonModelHelper(
            ql.Period(int(day), ql.Days), ql.NullCalendar(), job["spot"], strike, ql.QuoteHandle(ql.SimpleQuote(volatility)),
            rates, yields, ql.BlackCalibrationHelper.ImpliedVolError)
        for day, strike, volatility, _, _ in job["quotes"]]
    for helper in helpers:
        helper.setPricingEngine(engine)
    wall, cpu = time.perf_counter(), time.process_time()
    model.calibrate(helpers, ql.LevenbergMarquardt(1e-8, 1e-8, 1e-8), ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print((sum(helper.calibrationError() ** 2 for helper in helpers) / len(helpers)) ** 0.5, wall, cpu)
