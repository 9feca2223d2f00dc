//! Changing from one pattern to the next without exceeding a budget.
