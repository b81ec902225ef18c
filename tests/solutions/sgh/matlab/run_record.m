function res = run_record(X, F, timer)
% X has one point per row, F the values at those points.
[f_opt, best] = min(F);
res = struct('x_opt', X(best,:), 'f_opt', f_opt, 'x_hist', X, 'f_hist', F, 't_eval', toc(timer));
end
