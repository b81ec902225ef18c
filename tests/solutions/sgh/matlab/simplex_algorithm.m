function res = simplex_algorithm(A_mat, b_vec, c_vec)
st = create_simplex_table(A_mat, b_vec, c_vec);
for it = 1:99
    next = gaussian_elimination(st, b_vec, c_vec);
    if islogical(next), break; end
    st = next;
end
res = read_results(st, b_vec, c_vec);
end
