function bound = optimistic_value_estimation(node)
global N K item_values
if node.capacity > K
    bound = 0;
else
    bound = node.value + sum(item_values(node.level+1:N));
end
end
