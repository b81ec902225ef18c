clear; clc;
global N K item_values item_weights
item_values = [8 3 6 11];
item_weights = [4 1 3 6];
N = 4; K = 9;
solution_values(get_dp_table())
DFS()

f = @(x) (x(1) - 2)^2 + 3*x(2)^2;
res = steepest_descent(f, [5; 1], 1, 50, 10);
disp(res.x_hist)
