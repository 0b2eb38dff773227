"""The automatic penalty and loss of changepoints. doc/penalty.md gives the method.

`ladder` solves exactly at a range of penalties. `series`, `models` and `places` describe each
change of each model without units, `classifier` says how likely it is to be real, and `choice`
takes the best model. The folder `training` of the repository rebuilds the classifier.
"""
