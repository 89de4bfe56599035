"""Points and the distances between them: metrics, k-d trees and neighbours. No topology."""
