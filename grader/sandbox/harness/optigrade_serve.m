% Answer calls of a student's MATLAB functions. Each request is ten characters of length, then a cell array.
warning('off', 'all');
more off;
missing_function_hook('');  % it would start makeinfo
crash_dumps_octave_core(false);
here = fileparts(mfilename('fullpath'));
% A function file comes before a script's local function of the same name.
folders = [{here}; glob(fullfile(here, 'file*')); glob(fullfile(here, 'script*')); glob(fullfile(here, 'silenced'))];
addpath(folders{:});
optigrade_loop(here);
