classdef optigrade_text
  % As much of MATLAB's string as printing needs.
  properties
    text
  end
  methods
    function s = optigrade_text(value)
      if isobject(value)
        s.text = value.text;
      else
        s.text = strjoin(cellstr(num2str(value))', ' ');
      end
    end
    function s = plus(a, b)
      s = optigrade_text([char(optigrade_text(a)), char(optigrade_text(b))]);
    end
    function text = char(s)
      text = s.text;
    end
    function s = strcat(varargin)
      s = optigrade_text('');
      for part = varargin
        s = plus(s, part{1});
      end
    end
    function s = horzcat(varargin)
      s = strcat(varargin{:});
    end
    function disp(s)
      disp(s.text);
    end
    function fprintf(varargin)
      fprintf('%s', sprintf(varargin{:}));
    end
    function text = sprintf(varargin)
      for k = find(cellfun(@isobject, varargin))
        varargin{k} = char(varargin{k});
      end
      text = sprintf(varargin{1 + isnumeric(varargin{1}):end});
    end
  end
end
