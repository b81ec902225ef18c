function st = create_simplex_table(A_mat, b_vec, c_vec)
m = numel(b_vec);
st = [A_mat, eye(m), b_vec(:); c_vec(:)', zeros(1, m + 1)];
end
