"""Prices models/swaption.toml with a Hull-White engine of QuantLib, and prints the value, 0, and the median seconds of five runs.

Usage: quantlib_swaption.py tree|grid SIZE
"""
import math
import statistics
import sys
import time

import QuantLib as ql

kind, size = sys.argv[1], int(sys.argv[2])

# Every year counts as exactly 1, and no date moves.
today = ql.Date(4, 1, 2021)
days = ql.SimpleDayCounter()
calendar = ql.NullCalendar()
ql.Settings.instance().evaluationDate = today


def after(years):
    return today + ql.Period(years, ql.Years)


zero_rates = {0: 0, 1: 0.03, 3: 0.033, 8: 0.037}
discounts = ql.DiscountCurve([after(t) for t in zero_rates], [math.exp(-t * rate) for t, rate in zero_rates.items()], days)
discounts.enableExtrapolation()
curve = ql.YieldTermStructureHandle(discounts)
index = ql.IborIndex("yearly", ql.Period(1, ql.Years), 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, days, curve)
periods = ql.MakeSchedule(after(2), after(8), ql.Period(1, ql.Years), calendar=calendar, convention=ql.Unadjusted)
swap = ql.VanillaSwap(ql.VanillaSwap.Payer, 1000, periods, 0.035, days, periods, index, 0, days)
model = ql.HullWhite(curve, 0.04, 0.009)

seconds = []
for _ in range(5):
    swaption = ql.Swaption(swap, ql.BermudanExercise(list(periods)[:-1]))
    engine = ql.TreeSwaptionEngine(model, size) if kind == "tree" else ql.FdHullWhiteSwaptionEngine(model, size, size)
    swaption.setPricingEngine(engine)
    start = time.perf_counter()
    value = swaption.NPV()
    seconds.append(time.perf_counter() - start)
print(value, 0, statistics.median(seconds))
