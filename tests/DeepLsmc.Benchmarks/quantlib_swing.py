"""Prices models/swing.toml by QuantLib's finite differences, and prints the value, 0, and the seconds.

Usage: quantlib_swing.py TIME_STEPS PRICE_NODES
"""
import math
import sys
import time

import QuantLib as ql

steps, nodes = int(sys.argv[1]), int(sys.argv[2])
forward, strike, speed, volatility, dates = 20, 20, 4, 0.7, 31
most_per_date, least_total = 6, 140

today = ql.Date(4, 1, 2021)
ql.Settings.instance().evaluationDate = today
curve = ql.FlatForward(today, 0, ql.Actual365Fixed())


def log_shape(years):
    return math.log(forward) - volatility**2 * (1 - math.exp(-2 * speed * years)) / (4 * speed)


# The engine's process has jumps, which are made negligible.
diffusion = ql.ExtendedOrnsteinUhlenbeckProcess(speed, volatility, 0, lambda _: 0)
process = ql.ExtOUWithJumpsProcess(diffusion, 0, 1, 1e-6, 1e4)
shape = [(day / 365, log_shape(day / 365)) for day in range(dates + 1)]


def with_least_rights(rights):
    exercise = ql.SwingExercise([today + day for day in range(1, dates + 1)])
    option = ql.VanillaSwingOption(ql.VanillaForwardPayoff(ql.Option.Call, strike), exercise, rights, dates)
    option.setPricingEngine(ql.FdSimpleExtOUJumpSwingEngine(process, curve, steps, nodes, 4, shape))
    return most_per_date * option.NPV()


# The engine counts whole dates. Between them, the value is linear in the least total.
whole, part = divmod(least_total / most_per_date, 1)
start = time.perf_counter()
value = (1 - part) * with_least_rights(int(whole)) + part * with_least_rights(int(whole) + 1)
print(value, 0, time.perf_counter() - start)
