"""Chiang 2009: joint annotation and modelling of prosody, and its generation from text.

The first breaks come from thresholds. Effects, states, breaks and trees are then updated in turn,
until an iteration raises the objective (Eq. 3.14) by under 0.0001 nats a syllable. New speech is
annotated with all but its speakers' and utterances' effects frozen.

Departures from the dissertation:

- It has one announcer. Here speakers are moved to the weighted median one, utterances have
  weights, and pitch has an utterance effect.
- Effects have Gaussian priors, and a base syllable's adds to its initial's and its final's, so
  that rare syllables back off.
- A missing measurement, such as the pitch of creak, has no state. Small corpora get fewer states,
  since an empty one has no level.
- The pitch residual's covariance is diagonal: the published correlations are below 0.15.
- Most pauses are exactly 0, so whether there is one is a variable beside the gamma for its length.
- So that each break keeps its meaning as the model moves, a pausing break needs a pause. Between
  words, 80 ms of pause needs a pausing break, and at a comma B3. B4 ends sentences only. Given `#`
  marks override these.
- The text model is a prior on breaks, since sound alone finds too few.
- Growing trees is slow and greedy, so they are regrown in iterations 1, 2, 4, 8 and so on, and kept
  only if they are better.
- jieba's tags stand in for CKIP's, with no parse-tree questions, so that no parser is needed.
- The transition tree splits by the states' level, and the effects are fitted again beside it: a
  distribution needs far more data than its mean.
- A pause is the mean of its own tree, which has the least squared error, and not Eq. 4.2's mode.
"""
