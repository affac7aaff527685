"""Finding a text's passages in a long recording: coarse scores, anchors, then a search.

1. The acoustic model scores each half of each phone, adapting to every few seconds alone.
2. Free recognition gives a string of phones. The longest ordered chain of its runs of five that
   match the text gives the anchors.
3. A Viterbi search near them finds each sentence, which is then cut out and aligned as a clip.

The settings were chosen on Common Voice's training split.
"""
