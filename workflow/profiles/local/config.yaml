# This computer. `metasweep run` uses it unless another profile is given.
cores: all
keep-going: true
scheduler: greedy
