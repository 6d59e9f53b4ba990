throw new Error('No addon');
