"""Recordings to an acoustic voice: analyse, normalise, tie or adapt, and score.

1. The aligner gives five HMM states a phone, and WORLD mel-cepstra and aperiodicity (`analysis`).
2. A frequency warp for each speaker, and an offset for each clip, remove vocal tract length and
   channel (`pooling`).
3. A tree for each HMM state ties the spectra and their deltas. A small corpus adapts another
   voice's instead, by linear regression and then structural MAP (`spectra`).
4. A postfilter widens the means. It is stored in them, since Festival can apply none.

On development clips, `benchmarks/acoustic.py --design` gives the distortion in dB, and the
spectra's standard deviation over the recordings':

    three phones and the tone   6.31   0.35
    the whole context           6.29   0.35
    with the postfilter         6.43   0.45
"""
