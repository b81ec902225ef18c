classdef DualNumber
    properties
        val
        eps
    end
    methods
        function obj = DualNumber(val, eps)
            if nargin < 2, eps = 0; end
            obj.val = val;
            obj.eps = eps;
        end
        function r = plus(a, b)
            r = DualNumber(a.val + b.val, a.eps + b.eps);
        end
        function r = minus(a, b)
            r = DualNumber(a.val - b.val, a.eps - b.eps);
        end
        function r = mtimes(a, b)
            r = DualNumber(a.val * b.val, a.eps * b.val + a.val * b.eps);
        end
        function r = mpower(a, k)
            r = DualNumber(a.val^k, k * a.val^(k - 1) * a.eps);
        end
    end
end
