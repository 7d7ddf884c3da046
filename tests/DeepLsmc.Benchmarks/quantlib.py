"""Runs a QuantLib engine once for each seed, and prints its value, standard error and seconds.

Usage: quantlib.py put|max-call DEGREE PAIRS SEEDS
"""
import sys
import time

import QuantLib as ql

problem, (degree, pairs, seeds) = sys.argv[1], map(int, sys.argv[2:])
today, days = ql.Date(4, 1, 2021), ql.Actual365Fixed()
ql.Settings.instance().evaluationDate = today


def process(spot, rate, dividend):
    def curve(level):
        return ql.YieldTermStructureHandle(ql.FlatForward(today, level, days))

    volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.2, days))
    return ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(spot)), curve(dividend), curve(rate), volatility)


for seed in range(1, seeds + 1):
    settings = dict(antitheticVariate=True, requiredSamples=pairs, nCalibrationSamples=pairs // 4, polynomOrder=degree, seed=seed)
    if problem == "put":
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 40), ql.AmericanExercise(today, today + 365))
        option.setPricingEngine(ql.MCAmericanEngine(process(36, 0.06, 0), "pseudorandom", timeSteps=50, **settings))
    else:
        assets = ql.StochasticProcessArray([process(100, 0.05, 0.1)] * 5, [[float(i == j) for j in range(5)] for i in range(5)])
        option = ql.BasketOption(ql.MaxBasketPayoff(ql.PlainVanillaPayoff(ql.Option.Call, 100)), ql.AmericanExercise(today, today + 3 * 365))
        option.setPricingEngine(ql.MCAmericanBasketEngine(assets, "pseudorandom", timeSteps=9, **settings))
    start = time.perf_counter()
    print(option.NPV(), option.errorEstimate(), time.perf_counter() - start)
