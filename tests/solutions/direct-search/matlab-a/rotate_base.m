function S = rotate_base(S, d)
% Gram-Schmidt rotation. Rows of S are directions, d the moves along them.
% A direction without a move stays as it is.
used = find(abs(d) > 1e-8*norm(d));
old = S;
for k = 1:length(used)
    q = d(used(k:end))*old(used(k:end), :);
    for i = used(1:k-1)
        q = q - dot(q, S(i, :))*S(i, :);
    end
    S(used(k), :) = q/norm(q);
end
end
