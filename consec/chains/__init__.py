"""Finite Markov chain imbedding, for any rule that reads one component at a time.

Read it in this order:

    structures        a system's rule, as a step from one state to the next
    automaton         every state that the rule can reach, and its moves as a sparse matrix
    markov_chain      those moves with their probabilities, run by stepping or by squaring
    plans             what each way costs, and the one loop of power iteration
    collatz_wielandt  a long run in balls, cut short once the iteration has converged
    compiled          the same in the double-double `kernel`, with a bound on its rounding errors
    solving           which arithmetic answers a question
"""
