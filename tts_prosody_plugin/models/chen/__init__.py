"""Durations as companding factors (Chen, Lai and Wang 2003), with letters (Lai 2008).

EM runs until an iteration gains under 0.00001 nats a syllable. Past 30 iterations the likelihood
still rises, but prediction hardly changes.

Departures from the papers:

- Every factor has a Gaussian prior, which keeps rare values finite. The mean constraint moves with
  the posterior, so an iteration that would lower the likelihood is discarded and ends the training.
- Sandhi Tone 3 is known from the reading, so Eq. 9 chooses only between full and half.
- The normalised duration and Tone 3's form are regressed together with the state's factor, over
  its quantiles: at convergence many states coincide.
- The tree splits by likelihood, and the initials b, d and g are modelled too.
"""
