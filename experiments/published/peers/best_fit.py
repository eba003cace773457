"""Best Fit as a priority function: the bin that the item leaves with the least room."""

import greenpack


@greenpack.priority
def best_fit(item, bins):
    return item - bins


if __name__ == "__main__":
    best_fit.main()
