"""Forced alignment by a hybrid HMM, and its training.

A phone is five left-to-right HMM states on frames of 5 ms. A neural network scores them from 40 mel
bands and voicing, over 200 ms. Each clip loses its average spectrum and takes the best of seven
vocal tract lengths, so no clip depends on another. Viterbi search decides the pauses, and
boundaries are their expected places on the forward-backward trellis. Times that the corpus gives
stand exactly, and phones are found within them.
"""
