"""Frozen code that only models stored by earlier releases run. Nothing else imports it.

Those models must predict what they did, so do not improve it.
"""
