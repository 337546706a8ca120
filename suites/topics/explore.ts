import { describe, explore, EXPLORE_PARTS, it } from 'dali-rig';

describe('Explore', { source: 'The model of conforming gear', tags: ['explore'] }, () => {
  for (const { title, ...options } of EXPLORE_PARTS) it(title, options, () => explore(options.id));
});
