// Package verdict decides requests against cloud access policies.
package verdict
