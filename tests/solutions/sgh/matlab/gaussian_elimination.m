function st = gaussian_elimination(st, b_vec, c_vec)
% One pivot; returns true when the table is already optimal.
m = numel(b_vec);
[top, q] = max(st(end, 1:end-1));
if top <= 1e-9
    st = true;
    return
end
ratio = st(1:m, end) ./ st(1:m, q);
ratio(st(1:m, q) <= 1e-9) = Inf;
[smallest, p] = min(ratio);
if smallest == Inf, error('The problem is unbounded'); end
row = st(p,:) / st(p,q);
st = st - st(:,q) * row;
st(p,:) = row;
end
