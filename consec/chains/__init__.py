"""One engine for every rule: explore its states, and push chances through them.

This is Chang, Chen and Hwang's Markov chain imbedding, made general. Read it in this order:

    structures        a system's rule, as a step from one state to the next
    automaton         every state that the rule can reach, and its moves as a sparse matrix
    imbedding         a rule with its chances, as a chain
    markov_chain      that chain, run by steps or by squaring
    plans             what each way would cost, and when to give up
    collatz_wielandt  a long run in balls, cut short once the chain has settled
    compiled          the same in double-doubles, with a bound on the rounding errors
    routes            which of them answers a question

It may import from `float64`, `algorithms`, `rules` and `exact`.
"""
