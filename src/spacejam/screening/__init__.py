"""Is this table misread? Every sign of that is found here, as a warning that names its cure.

`inputs.py` takes any table, and `cures.py` applies the sure cures. The other files each look for one kind of sign.
"""
