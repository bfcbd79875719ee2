"""The method of Gandhi, Halldórsson, Kortsarz and Shachnai, in the paper's order.

1. `relaxations/` give each job a completion time f* (§4, §6.2).
2. `blocking` cuts the jobs into blocks by f*, and reverses a block where that pays (§2, §6.1).
3. `packers/` schedule one block so that it ends early (§5 to §8).
4. `derandomization` chooses α (§3).
5. `guarantees` has each theorem's ratio, and `variants` ranks the packers by it.

`pipeline` runs these steps.
"""
