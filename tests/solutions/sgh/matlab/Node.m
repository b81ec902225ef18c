function node = Node(level, value, capacity)
node = struct('level', level, 'value', value, 'capacity', capacity);
end
